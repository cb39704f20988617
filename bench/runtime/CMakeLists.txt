vagus_program(bench_crowd vagus::server_runtime vagus::client)
