show 'npparse train train.conllu -o english.model'
show 'npparse parse -m english.model test.conllu | npparse eval test.conllu -'
show 'npparse parse -m english.model --from text story.txt | npparse draw'
