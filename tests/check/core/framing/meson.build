check_suites += {'core-framing': {'sources': files('content_kernel.cpp')}}
