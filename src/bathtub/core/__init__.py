"""What all packages share: findings, questions, results, option specs and the ledger of hours."""
