"""Replaces the usual hook, which bundles all of astropy where only its FITS reader is needed."""

hiddenimports = [
    "astropy.io.fits",
    "astropy.table",
    "astropy.constants.codata2022",
    "astropy.constants.iau2015",
]
