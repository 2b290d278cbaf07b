#include "measure/fft.hpp"

#include <unsupported/Eigen/FFT>

namespace posctl {

std::vector<Complex> real_fft(const Vector& x) {
  // It keeps the tables of each size that it has met, which cost as much as a transform.
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::HalfSpectrum);
  std::vector<Complex> result(x.size() / 2 + 1);
  fft.fwd(result.data(), x.data(), static_cast<Eigen::Index>(x.size()));
  return result;
}

}  // namespace posctl
