vagus_subfolders()
