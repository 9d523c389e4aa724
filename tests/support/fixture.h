// What most tests start from: a context and a scratch folder.
#pragma once

#include "mlqd.h"

#include <gmock/gmock.h>
#include <jansson.h>

#include <memory>
#include <string>
#include <vector>

template <auto Destroy>
struct Deleter {
    template <class T>
    void operator()(T *pointer) const {
        Destroy(pointer);
    }
};

using Context = std::unique_ptr<mlqd_context, Deleter<mlqd_context_destroy>>;
using Domain = std::unique_ptr<mlqd_domain, Deleter<mlqd_domain_destroy>>;
using Model = std::unique_ptr<mlqd_model, Deleter<mlqd_model_destroy>>;
inline void release_json(json_t *value) {
    json_decref(value);
}
using Json = std::unique_ptr<json_t, Deleter<release_json>>;
using Level = std::vector<uint8_t>;
using Levels = std::vector<Level>;

class Fixture : public testing::Test {
  protected:
    Fixture();
    ~Fixture() override;

    /// A path in the scratch folder, valid as long as the fixture.
    const char *path(const std::string &name);
    const char *write(const std::string &name, const std::string &bytes);
    std::vector<std::string> files() const;

    Domain sketch(int side = 8) const;
    /// Evolves into a file, or into memory alone if `name` is empty.
    Levels evolve(const std::string &name, uint64_t count, uint64_t seed = 0, int side = 8);
    /// Empty if reading fails.
    Levels load(const char *file) const;
    std::string error() const;

    mlqd_context *context;

  private:
    Context owned_context;
    std::string folder;
    std::vector<std::unique_ptr<std::string>> paths;
};

/// An mlqd_levels_fn that appends to a Levels.
bool collect_levels(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count);

/// From glyphs and '?', skipping anything else.
Level level_from(const std::string &text);

std::string read_bytes(const std::string &path);
double number_at(const json_t *object, const char *key);

/// A model that trains in a blink.
mlqd_train_options tiny_training();
