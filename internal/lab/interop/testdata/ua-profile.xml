<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.1.1.1: sets the dial tone to the key "value". -->
<scenario name="ua-profile">
  <send retrans="500"><![CDATA[
      NOTIFY sip:[service]@[domain] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:server@[domain]>;tag=[pid]
      To: <sip:[service]@[domain]>
      Call-ID: [call_id]
      CSeq: 1 NOTIFY
      Contact: <sip:server@[local_ip]:[local_port]>
      Event: ua-profile
      Subscription-State: active
      Content-Type: application/simservs+xml
      Content-Length: [len]

      <?xml version="1.0" encoding="UTF-8"?>
      <simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">
      <dial-tone-management><dial-tone-pattern>[value]</dial-tone-pattern></dial-tone-management>
      </simservs>
  ]]></send>
  <recv response="200"/>
</scenario>
