#pragma once

#include "operator/drive/input_errors.hpp"
