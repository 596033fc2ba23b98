% Reading lines and whole files.
