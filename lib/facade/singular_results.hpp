#pragma once

#include "operator/drive/singular_results.hpp"
