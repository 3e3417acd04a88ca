"""The Panel apps and notebook controls of gaitnb."""
