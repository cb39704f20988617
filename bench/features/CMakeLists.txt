vagus_program(bench_features vagus::features)
