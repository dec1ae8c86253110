"""The one table reader: CSV, TSV and xlsx files, as people save them."""
