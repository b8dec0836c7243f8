"""Following a refusal's advice as a user would: by running the call that it names."""

import re

import numpy as np
import pytest

import qglib as qg


def refusal(function, *arguments, **options):
    with pytest.raises(ValueError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def follow(message, name, **variables):
    """Evaluate the first call of the function `name` that the message spells out."""
    call = re.search(rf"{name}\((?:[^()]|\([^()]*\))*\)", message)[0]
    return eval(call, {**vars(qg), "np": np, **variables})
