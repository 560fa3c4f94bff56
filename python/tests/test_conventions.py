"""Words and cores as other tools have them."""

import cellcode
import numpy as np
import pytest
from cellcode import Code


def test_a_message_is_given_and_returned_as_symbols():
    code = Code("rs:n=15,k=11,first=1")
    message = list(range(1, 12))
    word = code.encode_symbols(message)
    assert word.tolist() == [*message, 11, 10, 14, 6]  # As in MATLAB.
    word[4] ^= 9
    result = code.decode_symbols([word, word])
    assert result.symbols.tolist() == [message, message] and result.corrected.tolist() == [1, 1]

    for wrong, cause in [([1, 2], "has 11 symbols"), ([16] * 11, "out of range"), ([-1] * 11, "out of range")]:
        with pytest.raises(cellcode.Error, match=cause):
            code.encode_symbols(wrong)
    with pytest.raises(cellcode.Error, match="not made of symbols"):
        Code("hamming:k=4").encode_symbols([1, 0, 1, 1])


def test_symbols_of_16_bits_go_through_a_channel_of_bits():
    code = Code("rs:m=16,n=10,k=6,first=1")
    message = [65535, 1, 40000, 7, 0, 513]
    word = code.encode_symbols(message)
    assert word.tolist() == [*message, 25912, 10599, 29525, 7070]  # As in reedsolo.
    read = code.corrupt(word, "bsc", exactly=2, seed=1)
    assert np.unpackbits((read ^ word).view(np.uint8)).sum() == 2
    assert code.decode_symbols(read).symbols.tolist() == message
    assert code.corrupt(word, "awgn", at=30, seed=1).tolist() == word.tolist()


def test_a_plain_decoder_gives_its_syndrome():
    core = cellcode.generate("hamming:k=4,h=0x55/0x33/0xf", ports="plain", syndrome=True)
    assert core.manifest["ports"][-1] == {"name": "syndrome", "direction": "output", "width": 3}
