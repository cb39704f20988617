vagus_program(bench_scale vagus::sim vagus::cli)
