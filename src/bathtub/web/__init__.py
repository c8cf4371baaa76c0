"""The local web app. It uses the same library calls and documents as the command line."""
