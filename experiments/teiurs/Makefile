# The paper's application: ANCOR from Glozz to valid TEI, with its counts. ANCOR names a folder of .aa and .ac files.

include ../common.mk

ANCOR ?= $(DATA)/coref/glozz/ancor
TEI_ALL ?= $(DATA)/coref/schema/tei_all.rng
TEI := $(patsubst $(ANCOR)/%.aa,$(OUT)/%.xml,$(sort $(wildcard $(ANCOR)/*.aa)))

.PHONY: all
all: $(OUT)/ancor.md

$(OUT)/%.xml: $(ANCOR)/%.aa $(ANCOR)/%.ac | $(OUT)
	teiurs convert $< --to tei -o $@

$(OUT)/%.stats.json: $(OUT)/%.xml
	teiurs stats --json $< -o $@

$(OUT)/%.score.json: $(ANCOR)/%.aa $(OUT)/%.xml
	teiurs score --json $^ -o $@

$(OUT)/urs.rng: | $(OUT)
	teiurs schema -o $@

$(OUT)/%.valid: $(OUT)/%.rng $(TEI)
	teiurs validate --schema $^ -o $@

$(OUT)/tei_all.valid: $(TEI_ALL) $(TEI)
	teiurs validate --schema $^ -o $@

$(OUT)/ancor.md: $(TEI:.xml=.stats.json) $(TEI:.xml=.score.json) $(OUT)/urs.valid $(OUT)/tei_all.valid
	python -m experiments.teiurs.table $(TEI) > $@
	cat $@
