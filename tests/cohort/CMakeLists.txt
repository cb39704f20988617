vagus_tests(cohort vagus::study)
add_dependencies(test_cohort vagus)
