# Cross-compiles for 64-bit ARM Linux, such as a Raspberry Pi, with Debian's g++-aarch64-linux-gnu.
# The libraries are Debian's :arm64 packages, or those under CMAKE_SYSROOT if that is set.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
