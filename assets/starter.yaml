# Every key is optional. "watchpost config check" finds mistakes. At home, changes apply by themselves.
# On Azure, "watchpost config push" puts them to work.
timezone: UTC
model: yolox-nano

# The cameras to take stills from. One that uploads by itself needs an entry only for zones or a silence notice.
# cameras:
#   drive:
#     source: 192.168.1.64 # or a whole http:// or rtsp:// address, or a folder
#     preset: hikvision
#     username: admin
#     password: ${DRIVE_PASSWORD} # with DRIVE_PASSWORD=... in .env
#     silentAfter: 30m
#     zones:
#       path: [[0, 0.4], [0.6, 0.4], [0.6, 1], [0, 1]]

# Without channels, alerts go to WATCHPOST_EMAIL_TO.
# channels:
#   family:
#     email: [ana@example.org]

rules:
  - name: people and vehicles
    labels: [person, vehicle]
    # zones: [path]
    # schedule: [mon-fri 22:00-06:00, sat-sun]
