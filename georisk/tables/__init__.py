"""The one reader of tables, for layers and weather alike: rows, headings, numbers and units as people save them."""
