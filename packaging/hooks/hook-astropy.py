"""Replaces the usual hook, which bundles all of astropy where only its readers of tables are needed."""

hiddenimports = ["astropy.constants.codata2022", "astropy.constants.iau2015"]
