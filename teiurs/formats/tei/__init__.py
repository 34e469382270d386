"""XML-TEI-URS (Grobol, Landragin and Heiden 2017). One reader takes every dialect, TXM's and Analec's too."""
