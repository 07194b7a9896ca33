find_package(TBB REQUIRED)
retex_library(rete TBB::tbb)
