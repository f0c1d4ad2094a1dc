"""From a text file, a workbook or a Parquet file to rows of cells, names and numbers."""
