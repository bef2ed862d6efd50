// End the transaction that one interrupted call has left running.
SHOW TRANSACTIONS YIELD transactionId AS running, metaData
WHERE metaData.kgneo = $owner
TERMINATE TRANSACTIONS running YIELD transactionId
RETURN transactionId
