"""The brief, the deck, the workbook and each chart's data, for any model that gives a `Report`."""
