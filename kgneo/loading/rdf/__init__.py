"""The RDF readers. Every syntax is brought to plain N-Triples lines, which are then split in columns."""
