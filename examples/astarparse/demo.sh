show 'astarparse train train.mrg -o english.model'
show 'astarparse parse -m english.model sentences.txt | astarparse draw'
show 'astarparse parse -m english.model test.mrg | astarparse eval test.mrg -'
