// The discrete Fourier transform of real values. It keeps Eigen's FFT in one source file.
#pragma once

#include "core/numbers.hpp"

namespace posctl {

/// X[k] = sum of x[i] exp(-2 pi j k i / n), for k from 0 to n / 2. `x` has at least two values.
/// It is quick where n has small factors only.
std::vector<Complex> real_fft(const Vector& x);

}  // namespace posctl
