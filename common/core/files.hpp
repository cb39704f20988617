#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace vagus {

/// The whole file, which may be a pipe. Refuses one that is missing, unreadable or over
/// `max_bytes`.
std::string read_file(const std::string& path, std::size_t max_bytes);

enum class Access { shared, owner_only };

/// Replaces the file in one step and flushes it to disk: after a crash or a full disk it holds
/// either all of its old content or all of the new.
void write_file_atomically(const std::string& path, std::string_view bytes,
                           Access access = Access::shared);

/// Writes a new file in place. For files in a folder that is itself put in place atomically.
void write_file(const std::string& path, std::string_view bytes);

/// Writes to standard output, and fails if that does.
void write_output(std::string_view bytes);

}  // namespace vagus
