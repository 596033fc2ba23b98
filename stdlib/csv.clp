% Tables in CSV files.
