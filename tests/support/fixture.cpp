#include "support/fixture.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

Fixture::Fixture()
    : context(mlqd_context_create()), owned_context(context),
      folder(testing::TempDir() + "mlqd-XXXXXX") {
    EXPECT_NE(mkdtemp(folder.data()), nullptr);
    mlqd_set_threads(context, 2);
    mlqd_set_device(context, MLQD_DEVICE_CPU);
}

Fixture::~Fixture() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
}

const char *Fixture::path(const std::string &name) {
    return paths.emplace_back(std::make_unique<std::string>(folder + "/" + name))->c_str();
}

const char *Fixture::write(const std::string &name, const std::string &bytes) {
    const char *file = path(name);
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
}

std::vector<std::string> Fixture::files() const {
    std::vector<std::string> names;
    for (const auto &entry : std::filesystem::directory_iterator(folder)) {
        names.push_back(entry.path().filename());
    }
    std::sort(names.begin(), names.end());
    return names;
}

Domain Fixture::sketch(int side) const {
    std::string definition = R"({"name": "sketch", "side": )" + std::to_string(side) + "}";
    return Domain(mlqd_domain_create(context, definition.c_str()));
}

Levels Fixture::evolve(const std::string &name, uint64_t count, uint64_t seed, int side) {
    Levels levels;
    mlqd_evolve_options options = mlqd_default_evolve_options();
    options.count = count;
    options.seed = seed;
    options.path = name.empty() ? nullptr : path(name);
    options.on_levels = collect_levels;
    options.user = &levels;
    mlqd_yield yield;
    EXPECT_TRUE(mlqd_evolve(context, sketch(side).get(), &options, &yield)) << error();
    return levels;
}

Levels Fixture::load(const char *file) const {
    Levels levels;
    return mlqd_read_levels(context, file, nullptr, collect_levels, &levels) ? levels : Levels();
}

std::string Fixture::error() const {
    return mlqd_error_message(context);
}

bool collect_levels(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    size_t size = mlqd_level_size(domain);
    for (size_t i = 0; i < count; i++) {
        static_cast<Levels *>(user)->emplace_back(levels + i * size, levels + (i + 1) * size);
    }
    return true;
}

Level level_from(const std::string &text) {
    Level level;
    for (char glyph : text) {
        size_t kind = std::string_view(".#RB").find(glyph);
        if (kind != std::string_view::npos) {
            level.push_back(static_cast<uint8_t>(kind));
        } else if (glyph == '?') {
            level.push_back(MLQD_ANY_TILE);
        }
    }
    return level;
}

std::string read_bytes(const std::string &path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

double number_at(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    EXPECT_TRUE(json_is_number(value)) << key;
    return json_number_value(value);
}

mlqd_train_options tiny_training() {
    mlqd_train_options options = mlqd_default_train_options();
    options.dim = options.ffn = 8;
    options.epochs = 2;
    options.batch = 16;
    options.learning_rate = 0.01;
    return options;
}
