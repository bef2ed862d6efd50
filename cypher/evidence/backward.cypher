// An edge that leaves n against its arrow.
(n)<-[{{type}}]-()
