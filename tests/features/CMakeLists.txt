vagus_tests(features vagus::features vagus::signal)
