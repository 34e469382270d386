"""A folder with a small model and an input for each tool, and the record-wise commands that run in it."""

import shutil

from tests.support import EXAMPLES, shell

SET_UP = """
npparse train npparse/train.conllu -o dep.model
astarparse train astarparse/train.mrg -o tree.model
overlapmt train --from text overlapmt/memory.tsv -o mt.model
overlapmt examples -m mt.model > english.txt
pylm train english.txt --order 3 -o en.pylm
overlapmt match -m mt.model overlapmt/test.fr -o test.lattices
teiurs convert teiurs/story.ann teiurs/letter.sgml teiurs/dialogue.aa --to corefud -o corpus.conllu
"""
RECORD_WISE = [
    ("npparse parse -m dep.model", "npparse/test.conllu"),
    ("npparse parse -m dep.model --from tokens", "astarparse/sentences.txt"),
    ("astarparse parse -m tree.model --to conllu", "astarparse/test.mrg"),
    ("astarparse convert --to conllx", "astarparse/train.mrg"),
    ("teiurs convert --to jsonlines", "corpus.conllu"),
    ("overlapmt match -m mt.model", "overlapmt/test.fr"),
    ("overlapmt decode --lm en.pylm --n-best 2", "test.lattices"),
    ("overlapmt translate -m mt.model --lm en.pylm", "overlapmt/test.fr"),
    ("pylm score -m en.pylm", "english.txt"),
]


def set_up(folder):
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    shell(SET_UP, cwd=folder)
    return folder
