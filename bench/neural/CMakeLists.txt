vagus_program(bench_neural vagus::learn vagus::cli)
