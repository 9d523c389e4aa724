#include "support/program.h"

#include <filesystem>

using ShippedModels = ProgramFixture;

static std::vector<std::string> shipped_names() {
    std::vector<std::string> names;
    for (const auto &file : std::filesystem::directory_iterator(TEST_DATA "/../../models")) {
        if (file.path().extension() == ".h5") {
            names.push_back(file.path().stem());
        }
    }
    EXPECT_THAT(names, testing::IsSupersetOf({"paper", "varied", "dungeon", "maze", "swing"}));
    return names;
}

TEST_F(ShippedModels, AreAllNamedInTheHelp) {
    for (const std::string &name : shipped_names()) {
        EXPECT_THAT(run("sample --help").out, testing::ContainsRegex("models:[^\n]* " + name));
    }
}

TEST_F(ShippedModels, SayWhenADomainIsTooCostlyToPolish) {
    const std::string request = "sample -n 1 --keep-infeasible --device cpu --domain ";
    EXPECT_THAT(run(request + "swing --target height=0.5").err, testing::HasSubstr("polish"));
    EXPECT_THAT(run(request + "maze --target diameter=0.3").err,
                testing::Not(testing::HasSubstr("polish")));
}

TEST_F(ShippedModels, AreFoundByNameAndGiveMostlyFeasibleLevels) {
    for (std::string name : {"", "narrow", "conditional"}) {
        Outcome outcome = run("sample " + name + " --unconstrained --count 12 --device cpu --json");
        ASSERT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_GT(number_at(outcome.json().get(), "feasibility_ratio"), 0.5) << name;
    }
    write("narrow", "A file of that name comes first.");
    EXPECT_EQ(run("sample narrow").status, 1);
}

TEST_F(ShippedModels, ServeTheirDomainsAsTheyAreDefinedToday) {
    for (const std::string &name : shipped_names()) {
        if (name == "paper" || name == "narrow" || name == "conditional" || name == "varied") {
            continue;
        }
        Model model(mlqd_model_load(context, (TEST_DATA "/../../models/" + name + ".h5").c_str()));
        Domain domain(
            mlqd_domain_load(context, (TEST_DATA "/../../data/" + name + ".json").c_str()));
        domain.reset(domain ? domain.release() : mlqd_domain_create(context, name.c_str()));
        EXPECT_STREQ(mlqd_domain_definition(mlqd_model_domain(model.get())),
                     mlqd_domain_definition(domain.get()));
        EXPECT_EQ(run("sample -n 1 --device cpu --domain " + name).status, 0) << name;
    }
    EXPECT_THAT(run("sample --domain site").err, testing::HasSubstr("no shipped model makes site"));
}

TEST_F(ShippedModels, TheConditionalOneServesTargetsAndHitsThemUnaided) {
    write("conditional", "Only a model that is named may be a file here.");
    Outcome outcome =
        run("sample --target wall_ratio=0.1..0.2 --keep-infeasible -n 100 --device cpu --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_LT(number_at(outcome.json().get(), "off_target"), 25);
}

TEST_F(ShippedModels, EachFeatureOfAnotherSearchsLevelIsHitAloneAndInThrees) {
    Model model(mlqd_model_load(context, TEST_DATA "/../../models/conditional.h5"));
    const mlqd_domain *domain = mlqd_model_domain(model.get());
    mlqd_verdict wanted;
    mlqd_judge(domain, evolve("", 20000, 77).back().data(), &wanted);
    mlqd_sample_options options = mlqd_default_sample_options();
    std::unique_ptr<mlqd_sampler, Deleter<mlqd_sampler_destroy>> sampler(
        mlqd_sampler_create(context, model.get(), &options));
    options.count = 2;
    options.on_levels = collect_levels;
    for (int trial = 0; trial < 20; trial++) {
        std::vector<mlqd_target> targets;
        for (int feature = trial % 16; targets.size() < (trial < 16 ? 1U : 3U); feature += 5) {
            targets.push_back({mlqd_feature_name(domain, feature), wanted.features[feature],
                               wanted.features[feature], 0.02});
        }
        Levels levels;
        options.targets = targets.data();
        options.target_count = static_cast<int>(targets.size());
        options.user = &levels;
        mlqd_yield yield;
        ASSERT_TRUE(mlqd_sampler_draw(sampler.get(), &options, &yield)) << error();
        mlqd_verdict got;
        mlqd_judge(domain, levels.back().data(), &got);
        for (size_t i = 0, feature = trial % 16; i < targets.size(); i++, feature += 5) {
            EXPECT_NEAR(got.features[feature], wanted.features[feature], 0.0201)
                << targets[i].feature;
        }
    }
}
