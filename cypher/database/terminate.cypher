// End the transactions that one kgneo thread has left running.
SHOW TRANSACTIONS YIELD transactionId AS running, metaData, currentQuery
WHERE metaData.kgneo = $owner AND NOT currentQuery STARTS WITH 'SHOW TRANSACTIONS'
TERMINATE TRANSACTIONS running YIELD transactionId
RETURN transactionId
