find_package(Catch2 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(rapidcheck REQUIRED)

# The folders mirror the source, and each builds one test program.
vagus_subfolders()
