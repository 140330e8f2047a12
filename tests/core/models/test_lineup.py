import pytest

from core.errors import InputError
from core.models.lineup import adding, changed, refit_of, removing, replacing
from core.study.lineup import with_models
from core.study.study import Study

STUDY = Study.parse(
    {
        "models": [
            {"name": "dd", "kind": "merton_naive"},
            {"kind": "zmijewski"},
            {"name": "fit", "kind": "hazard", "covariates": ["dd", "dd.asset_value", "tl_ta"]},
            {"name": "mix", "kind": "blend", "covariates": ["fit", "zmijewski"]},
        ],
        "lending": {"banks": ["dd", "zmijewski"]},
        "information": {"controls": ["size", "dd.asset_volatility"], "together": ["dd", "zmijewski"]},
    }
)


def names(models):
    return [spec.name for spec in models]


def test_a_second_model_of_one_name_is_numbered():
    assert names(adding(STUDY.models, {"name": "DD", "kind": "merton_book"}))[-1] == "DD 2"


def test_everything_that_names_a_model_follows_its_new_name():
    models = replacing(STUDY.models, "dd", changed(STUDY.models[0], {"name": "Merton"}))
    study = STUDY.edit(with_models(STUDY, models, {"dd": "Merton"}))
    assert study.models[2].covariates == ("Merton", "Merton.asset_value", "tl_ta")
    assert study.lending.banks == study.information.together == ("Merton", "zmijewski")
    assert study.information.controls == ("size", "Merton.asset_volatility")


def test_removing_a_model_removes_all_that_is_built_on_it():
    study = STUDY.edit(with_models(STUDY, removing(STUDY.models, ["dd"])))
    assert names(study.models) == ["zmijewski"]
    assert (study.lending.banks, study.information.controls, study.information.together) == (None, ("size",), ())


def test_removing_a_model_named_after_its_column_spares_those_that_use_the_column():
    models = adding((), {"name": "roa", "kind": "column", "column": "roa", "higher_is": "safer"})
    assert names(removing(adding(models, {"kind": "hazard", "covariates": ["roa"]}), ["roa"])) == ["hazard"]


def test_a_refit_takes_the_published_inputs_and_link():
    refit = adding((), refit_of(STUDY.models[1]))[0]
    assert (refit.name, refit.covariates, refit.link) == ("zmijewski refitted", ("ni_ta", "tl_ta", "ca_cl"), "probit")
    assert refit_of(STUDY.models[0]) is None


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([{"kind": "altman_z"}, {"kind": "altman_z"}], 'Two models are named "altman_z"'),
        ([{"kind": "altman_z", "name": "firm"}], 'cannot be named "firm"'),
        ([{"kind": "altman_z", "name": "Outcome"}], 'cannot be named "Outcome"'),
        ([{"kind": "altmann_z"}], 'Did you mean "altman_z"'),
        ([{"name": "mine"}], "needs a kind"),
        ([{"kind": "hazard", "covariate": ["x"]}], 'Did you mean "covariates"'),
        ([{"kind": "altman_z", "name": f"z{number}"} for number in range(41)], "the limit is 40"),
        ([{"kind": "hazard", "name": a, "covariates": [b]} for a, b in ("ab", "ba")], "each other as inputs"),
    ],
)
def test_a_bad_list_of_models_is_refused_with_the_cause(models, message):
    with pytest.raises(InputError, match=message):
        Study.parse({"models": models})
