"""The one decimal context, with room for likelihood ratios and p-values far below the smallest double."""

import decimal

WIDE = decimal.Context(prec=40, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
