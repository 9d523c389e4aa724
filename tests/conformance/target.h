// The conformance suite holds a back end against the references. Each test program that links it
// lists the back ends to try by defining `targets`.
#pragma once

#include "support/fixture.h"
#include "support/reference_model.h"

extern "C" {
#include "model/learner.h"
#include "model/sampler.h"
}

#include <cmath>

struct Target {
    const char *name;
    mlqd_device device;
    instruction_set isa;
    void (*prepare)(); ///< It runs before each test, unless it is null.
};

std::vector<Target> targets();

inline std::string target_name(const testing::TestParamInfo<Target> &info) {
    return info.param.name;
}

/// Skips the test where the machine lacks the target.
class TargetFixture : public Fixture, public testing::WithParamInterface<Target> {
  protected:
    void SetUp() override;
};

#define CONFORMANCE_SUITE(suite)                                                                   \
    typedef TargetFixture suite;                                                                   \
    INSTANTIATE_TEST_SUITE_P(On, suite, testing::ValuesIn(targets()), target_name)

template <class T>
T *upload(backend *device, const std::vector<T> &host) {
    return static_cast<T *>(backend_copy(device, host.data(), host.size() * sizeof(T)));
}

template <class T>
std::vector<T> download(backend *device, const T *memory, size_t count) {
    std::vector<T> host(count);
    EXPECT_TRUE(backend_read(device, host.data(), memory, count * sizeof(T)))
        << device->context->message;
    return host;
}

/// A learner that closes itself, and throws if it cannot open. Sampler does the same for a sampler.
struct Learner : learner {
    Learner(mlqd_context *context, const backend_plan &plan, const std::vector<float> &weights);
    Learner(const Learner &) = delete;
    ~Learner();

    double take_loss();
    std::map<std::string, Row> tensors(const float *flat);
};

struct Sampler : sampler {
    Sampler(mlqd_context *context, const backend_plan &plan, const std::vector<float> &weights);
    Sampler(const Sampler &) = delete;
    ~Sampler();

    std::vector<token> draw(const sampling_rule &rule, uint64_t first, size_t count);
};

/// Returns the largest difference between two arrays. It is infinite if their sizes differ or
/// either holds a NaN.
template <class A, class B>
double largest_gap(const A &a, const B &b) {
    double gap = a.size() == b.size() ? 0 : INFINITY;
    for (size_t i = 0; i < std::min(a.size(), b.size()); i++) {
        double difference = std::abs(static_cast<double>(a[i]) - b[i]);
        gap = std::isnan(difference) ? INFINITY : std::max(gap, difference);
    }
    return gap;
}
