"""The labelled DBpedia questions as SPARQL on Virtuoso, Jena and Oxigraph, beside kgneo."""
