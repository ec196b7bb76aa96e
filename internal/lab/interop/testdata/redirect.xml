<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.2.5.1: the call is moved to the key "target". -->
<scenario name="redirect">
  <recv request="INVITE"/>
  <send><![CDATA[
      SIP/2.0 302 Moved Temporarily
      [last_Via:]
      [last_From:]
      [last_To:];tag=moved
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[target]@[domain];user=phone>
      Content-Length: 0
  ]]></send>
  <recv request="ACK"/>
</scenario>
