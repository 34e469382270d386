# make paper: Table 1 and Figures 2 to 4.  make default: the default scoring on four corpora.  make alignment.

include ../common.mk

PARALLEL := $(DATA)/parallel
CORPORA := hansard-fr-en multi30k-fr-en tanaka-ja-en europarl-small-es-en
CONDITIONS := noOV-noLM noOV-LM OV-noLM OV-LM
METRICS := bleu nist
HANSARD := $(OUT)/hansard-fr-en

# The source side of one part of a corpus: $(call source,hansard-fr-en,dev)
source = $(PARALLEL)/$1/$2.$(lastword $(subst -, ,$(1:-en=))).gz

.PHONY: all paper default alignment
all: paper default alignment
paper: $(OUT)/table1.md $(OUT)/overlaps.md
default: $(OUT)/default.md
alignment: $(OUT)/alignment.md

$(OUT)/%.model: | $(OUT)
	overlapmt train $(call source,$*,train) $(PARALLEL)/$*/train.en.gz -o $@

$(OUT)/%.5.pylm: | $(OUT)
	pylm train $(PARALLEL)/$*/train.en.gz --order 5 -o $@

$(OUT)/%.3.pylm: | $(OUT)
	pylm train $(PARALLEL)/$*/train.en.gz --order 3 -o $@

# The paper's scoring. Each condition is tuned for each metric.

PAPER = -m $(HANSARD).model $(if $(findstring -LM,$*),--lm $(HANSARD).3.pylm)

$(OUT)/paper.%.weights: $(HANSARD).model $(HANSARD).3.pylm
	overlapmt tune $(PAPER) --scoring paper $(if $(findstring noOV,$*),--max-source-overlap 0) \
	    --metric $(subst .,,$(suffix $*)) --iterations 2 $(call source,hansard-fr-en,dev) $(PARALLEL)/hansard-fr-en/dev.en.gz -o $@

$(OUT)/paper.%.en: $(OUT)/paper.%.weights
	overlapmt translate $(PAPER) --weights $< $(call source,hansard-fr-en,test) -o $@

$(OUT)/paper.%.trace: $(OUT)/paper.%.weights
	overlapmt translate $(PAPER) --weights $< --trace $(call source,hansard-fr-en,test) -o $@

$(OUT)/table1.md: $(foreach metric,$(METRICS),$(CONDITIONS:%=$(OUT)/paper.%.$(metric).en))
	python -m experiments.overlapmt.paper table $(OUT) $(PARALLEL)/hansard-fr-en/test.en.gz > $@

$(OUT)/overlaps.md: $(CONDITIONS:%=$(OUT)/paper.%.bleu.trace)
	python -m experiments.overlapmt.paper figures $(OUT) > $@

# The default scoring: as it comes, tuned, and tuned without overlap.

SYSTEM = -m $(OUT)/$(basename $*).model --lm $(OUT)/$(basename $*).5.pylm

$(OUT)/%.default.en: $(OUT)/%.model $(OUT)/%.5.pylm
	overlapmt translate -m $< --lm $(OUT)/$*.5.pylm $(call source,$*,test) -o $@

.SECONDEXPANSION:
$(OUT)/loglinear.%.weights: $(OUT)/$$(basename $$*).model $(OUT)/$$(basename $$*).5.pylm
	overlapmt tune $(SYSTEM) $(if $(findstring noOV,$*),--max-source-overlap 0) \
	    $(call source,$(basename $*),dev) $(PARALLEL)/$(basename $*)/dev.en.gz -o $@

$(OUT)/loglinear.%.en: $(OUT)/loglinear.%.weights
	overlapmt translate $(SYSTEM) --weights $< $(call source,$(basename $*),test) -o $@

$(OUT)/default.md: $(foreach c,$(CORPORA),$(OUT)/$c.default.en $(OUT)/loglinear.$c.OV.en $(OUT)/loglinear.$c.noOV.en)
	python -m experiments.overlapmt.default $(OUT) $(PARALLEL) $(CORPORA) > $@

# The aligner learns from the test, dev and training text together, and is scored on the first.

GOLD := $(PARALLEL)/hansard-align-fr-en

$(OUT)/unaligned.%: | $(OUT)
	gzip -dc $(GOLD)/{test,dev,train}.$*.gz > $@

$(OUT)/aligner: $(OUT)/unaligned.fr $(OUT)/unaligned.en
	overlapmt train $^ -o $@

$(OUT)/%.links: $(OUT)/aligner
	overlapmt align -m $< --symmetrize $* $(GOLD)/test.fr.gz $(GOLD)/test.en.gz -o $@

$(OUT)/alignment.md: $(OUT)/intersection.links $(OUT)/grow-diag-final-and.links
	python -m experiments.overlapmt.alignment $(GOLD)/test.links.gz $^ > $@
