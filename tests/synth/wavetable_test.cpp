#include "fuelle/synth/dsp/wavetable.h"

#include <array>
#include <vector>

#include <gtest/gtest.h>

#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace {

TEST(Wavetable, EveryVectorKernelGivesTheScalarOnesBits) {
  const auto kernels = synth::wavetable_kernels();
  ASSERT_GE(kernels.size(), 2) << "this processor has no vector kernel";
  synth::Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const std::uint32_t length_log2 = 6 + random.bits() % 9;
    std::vector<std::int16_t> samples(2 * ((std::size_t{1} << length_log2) + 1));
    for (std::int16_t& sample : samples) {
      sample = static_cast<std::int16_t>(32767 * random.bipolar());
    }
    const synth::WavetableSweep sweep = {{samples.data(), &samples[samples.size() / 2]},
                                         length_log2,
                                         random.bits(),
                                         random.bits() / 2,
                                         {random.bipolar(), random.bipolar()},
                                         {random.bipolar() / 64, random.bipolar() / 64}};
    const std::uint32_t first = random.bits() % 64;
    const std::uint32_t count = 1 + random.bits() % 64;
    std::array<float, 64 + synth::wavetable_bus_padding> expected{1, 2, 3};
    kernels[0].add(sweep, first, count, expected.data());
    for (const synth::NamedWavetableKernel& kernel : kernels) {
      std::array<float, expected.size()> bus{1, 2, 3};
      kernel.add(sweep, first, count, bus.data());
      ASSERT_EQ(bus, expected) << kernel.name << ", trial " << trial;
    }
  }
}

}  // namespace
}  // namespace fuelle
