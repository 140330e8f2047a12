from itertools import permutations

import pytest

from core.errors import InputError
from core.models.lineup import adding, changed, refit_of, removing, replacing
from core.study.lineup import Unticked, with_models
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


MARKED = STUDY.edit(
    {
        "verdict": {"incumbent": "dd"},
        "discrimination": {"pair": ["fit", "zmijewski"]},
        "ratings": {"development_auc": {"dd": 0.8, "zmijewski": 0.7}},
    }
)


def untick(study, record, name):
    after = study.edit(with_models(study, removing(study.models, [name])))
    return after, record.after_unticking(study, after)


def retick(study, record, name):
    changes, record = record.put_back(study, [name])
    return study.edit(changes), record


@pytest.mark.parametrize("order", list(permutations(names(STUDY.models))))
def test_unticking_models_and_ticking_them_again_in_any_order_gives_the_same_study(order):
    study, record = MARKED, Unticked()
    for name in order:
        study, record = untick(study, record, name)
    assert not study.models
    for name in order:
        if name not in names(study.models):
            study, record = retick(study, record, name)
    assert study.as_dict() == MARKED.as_dict()
    assert not record.models(study)


def test_a_choice_made_while_a_model_was_unticked_survives_its_return():
    study, record = untick(MARKED, Unticked(), "dd")
    study = study.edit({"verdict": {"incumbent": "zmijewski"}, "ratings": {"development_auc": {"zmijewski": 0.75}}})
    study, _ = retick(study, record, "dd")
    assert study.verdict.incumbent == "zmijewski"
    assert study.ratings.development_auc == {"dd": 0.8, "zmijewski": 0.75}
    assert study.lending.banks == ("dd", "zmijewski")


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
