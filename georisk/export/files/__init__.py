"""GIS files, tables and workbooks, and the folder that holds them."""
