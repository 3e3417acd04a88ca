"""The pieces that the app's pages are built from."""
