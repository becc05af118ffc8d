#pragma once

/// Marks what a shared build of the library exports; all else is hidden.
#define GREENLEAF_API __attribute__((visibility("default")))
