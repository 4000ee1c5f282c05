services:
  claimgate:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 1m
    ports:
      # Leave out the address to let other machines in.
      - "127.0.0.1:2222:2222"
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
