vagus_program(bench_privacy vagus::federation)
