// An edge that leaves n along its arrow.
(n)-[{{type}}]->()
