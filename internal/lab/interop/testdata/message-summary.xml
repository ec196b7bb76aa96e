<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.1.1.2, RFC 3842: says by the key "value" whether messages are waiting. -->
<scenario name="message-summary">
  <send retrans="500"><![CDATA[
      NOTIFY sip:[service]@[domain] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:server@[domain]>;tag=[pid]
      To: <sip:[service]@[domain]>
      Call-ID: [call_id]
      CSeq: 1 NOTIFY
      Contact: <sip:server@[local_ip]:[local_port]>
      Event: message-summary
      Subscription-State: active
      Content-Type: application/simple-message-summary
      Content-Length: [len]

      Messages-Waiting: [value]
  ]]></send>
  <recv response="200"/>
</scenario>
