"""Each sample is encoded by Python's own codec, and must come back as it was written."""

import pytest

from bathtub.tables.formats.encoding import to_utf8

SAMPLES = {
    "French with a diameter": ("cp1252", "Durée arrêt;Vérin Ø50;Réducteur"),
    "a diameter and no accent": ("cp1252", "Seal Ø 80;Shaft ø12"),
    "French with a rare sign": ("cp1252", "Durée;Vérin;Câble ¾"),
    "a cubic metre": ("cp1252", "Flow 40 Nm³;Tank 2 m³"),
    "French under DOS": ("cp850", "Durée;Câble 4 mm²"),
    "Spanish": ("cp1252", "Máquina;Avería;Piñón dañado"),
    "Portuguese": ("cp1252", "Duração;Pressão baixa;Conexões"),
    "Italian": ("cp1252", "lunedì;martedì;Velocità"),
    "Turkish": ("cp1254", "Arıza;Yağ kaçağı;Kayış koptu"),
    "Polish": ("cp1250", "Przestój;Łożysko;Pęknięty pasek;Przekładnia;Ciśnienie"),
    "Arabic": ("cp1256", "Durée;مضخة الماء;Vérin"),
    "Russian": ("cp1251", "Станок;Утечка масла;Подшипник"),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_small_file_in_a_windows_code_page(name):
    page, text = SAMPLES[name]
    converted, (finding,) = to_utf8(text.encode(page))
    assert (converted.decode(), finding.values["encoding"]) == (text, page)
