vagus_program(bench_reference vagus::sim vagus::cli)
